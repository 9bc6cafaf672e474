// The server's time of day. A phone's own clock may be set to anything.
const KEY = "homereach.clock-behind-ms";

export const setTo = (serverTime) => localStorage.setItem(KEY, Date.parse(serverTime) - Date.now());
export const nowMs = () => Date.now() + Number(localStorage.getItem(KEY));
