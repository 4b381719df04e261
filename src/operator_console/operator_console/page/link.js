// The connection to the console node. It reconnects by itself.

function readToken() {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (given) sessionStorage.setItem("token", given);
  history.replaceState(null, "", location.pathname);
}
readToken();
addEventListener("hashchange", readToken);

export const link = new EventTarget();
const tell = (kind, detail) => link.dispatchEvent(new CustomEvent(kind, { detail }));
let socket;

export function send(action, details = {}) {
  if (socket.readyState === WebSocket.OPEN) {
    socket.send(JSON.stringify({ do: action, token: sessionStorage.getItem("token"), ...details }));
  } else if (!("vector" in details) && action !== "drawn") {
    tell("reply", { ok: false, reply: "not connected: if the robot is moving, use its emergency stop" });
  }
}

function connect() {
  socket = new WebSocket(`ws://${location.host}/${document.body.dataset.socket ?? "socket"}`);
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    tell("reply" in message ? "reply" : "frame", message);
  };
  socket.onclose = () => {
    tell("lost");
    setTimeout(connect, 1000);
  };
}
connect();
