// Hands the token to the server, which sets it as a cookie that no script can read.
export default function ({ data: token, parentElement }) {
  if (parentElement.kept === token) return;
  fetch("cookie", { method: "PUT", headers: { Authorization: `Bearer ${token}` } }).then(
    (answer) => (parentElement.kept = answer.ok && token),
  );
}
