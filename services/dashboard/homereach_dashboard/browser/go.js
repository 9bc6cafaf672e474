export default function ({ data: address, parentElement }) {
  if (!parentElement.gone) goTo(address);
  parentElement.gone = true;
}
