const KEY = "homereach.silent";

export const isOn = () => !localStorage.getItem(KEY);
export const turn = (on) => (on ? localStorage.removeItem(KEY) : localStorage.setItem(KEY, "yes"));
export const hush = () => window.speechSynthesis?.cancel();

/** Words that are not `urgent` give way to what is being said, since late advice misleads. */
export function say(words, urgent = true) {
  if (!window.speechSynthesis || !isOn() || (!urgent && speechSynthesis.speaking)) return false;
  hush();
  speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(words), { lang: "en", rate: 0.9 }));
  return true;
}
