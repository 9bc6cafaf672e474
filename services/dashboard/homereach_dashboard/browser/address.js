// Streamlit follows the history as it does for Back and Forward, so the session is kept.
function goTo(address, replace = false) {
  history[replace ? "replaceState" : "pushState"](null, "", address);
  dispatchEvent(new PopStateEvent("popstate"));
}
