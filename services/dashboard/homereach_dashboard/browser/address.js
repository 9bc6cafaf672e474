// Streamlit follows the history as it does for Back and Forward, so the session is kept.
function goTo(address) {
  history.pushState(null, "", address);
  dispatchEvent(new PopStateEvent("popstate"));
}
