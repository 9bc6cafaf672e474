const KEY = "homereach.silent";
let isSilenced = false;

export const isOn = () => !localStorage.getItem(KEY);
export const turn = (on) => (on ? localStorage.removeItem(KEY) : localStorage.setItem(KEY, "yes"));
export const hush = () => isSilenced || window.speechSynthesis?.cancel();

/** While another screen covers the app's own, only `announce` speaks. */
export function silence(on) {
  isSilenced = on;
  window.speechSynthesis?.cancel();
}

export const say = (words, urgent) => !isSilenced && announce(words, urgent);

/** Words that are not `urgent` give way to what is being said, since late advice misleads. */
export function announce(words, urgent = true) {
  if (!window.speechSynthesis || !isOn() || (!urgent && speechSynthesis.speaking)) return false;
  speechSynthesis.cancel();
  speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(words), { lang: "en", rate: 0.9 }));
  return true;
}
