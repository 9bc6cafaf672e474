// Sends a file straight from the disk, shows how far it is, and reports how it went.
const BUSY = '[data-test-script-state="running"], [data-test-script-state="rerunRequested"]';

export default function ({ data, parentElement, setTriggerValue }) {
  if (!parentElement.box) {
    const box = (parentElement.box = parentElement.appendChild(document.createElement("div")));
    box.className = "hr-upload";
    box.innerHTML = `<input type="file" aria-label="Recording file"><button>Import</button>
      <progress hidden></progress><div class="hr-notice" role="status" hidden></div>`;
  }
  const [input, button, bar, notice] = parentElement.box.children;
  const say = (words, tone) => {
    Object.assign(notice, { textContent: words, hidden: !words, className: `hr-notice hr-${tone}` });
  };
  input.onchange = () => say("");
  parentElement.address = data.address;

  const send = (file) => {
    const request = new XMLHttpRequest();
    request.open("PUT", parentElement.address);
    request.responseType = "json";
    request.setRequestHeader("X-File-Name", encodeURIComponent(file.name.toWellFormed?.() ?? file.name));
    request.upload.onprogress = (sent) => (bar.value = sent.loaded / (sent.total || 1));
    request.upload.onload = () => {
      bar.removeAttribute("value");
      say("Reading the file. A week takes a few minutes.", "note");
    };
    request.onloadend = () => {
      [button.disabled, bar.hidden] = [false, true];
      if (request.status !== 200) return say(request.response?.problem ?? data.unreachable, "problem");
      input.value = "";
      say("");
      setTriggerValue("finished", request.response.already_stored ? "repeat" : "new");
    };
    [bar.hidden, bar.value] = [false, 0];
    say("Sending the file.", "note");
    request.send(file);
  };

  button.onclick = () => {
    const [file] = input.files;
    if (!file) return say("Please choose a file.", "problem");
    if (file.size > data.limit_bytes) return say(data.too_large, "problem");
    button.disabled = true;
    // A field that was just left reaches the address only after a turn to the server.
    const waiting = setInterval(() => {
      if (document.querySelector(BUSY)) return;
      clearInterval(waiting);
      send(file);
    }, 400);
  };
}
