export default function ({ data: { address, replace }, parentElement }) {
  if (!parentElement.gone) goTo(address, replace);
  parentElement.gone = true;
}
