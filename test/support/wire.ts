// For tests that must control the bytes, which an ordinary client would not let them.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { WebSocket } from "ws";
import { until } from "../../testing/until";

/** A request's head. `Host` is added. */
export function head(line, headers = {}) {
  const fields = Object.entries({ host: "foyer", ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${line} HTTP/1.1\r\n${fields.join("")}\r\n`;
}

/** A bare TCP connection that records what it gets. `from` is another loopback address, to be another caller. */
export async function openWire({ url }, from = "127.0.0.1") {
  const socket = connect({ host: "127.0.0.1", port: new URL(url).port, localAddress: from });
  const wire = { socket, text: "", isClosed: false };
  socket.on("data", (bytes) => Object.assign(wire, { text: wire.text + bytes }));
  socket.on("close", () => Object.assign(wire, { isClosed: true })).on("error", () => {});
  wire.statuses = () => [...wire.text.matchAll(/HTTP\/1\.1 (\d{3}) /g)].map(([, status]) => Number(status));
  wire.replies = (count) => until(() => wire.statuses().length >= count && wire.statuses(), `${count} replies`);
  wire.write = (bytes) => new Promise((resolve) => socket.write(bytes, resolve));
  await new Promise((resolve) => socket.once("connect", resolve).once("close", resolve));
  return wire;
}

/** The status that a caller at another address gets. */
export async function statusFrom(server, from, path = "/v1/events") {
  const wire = await openWire(server, from);
  await wire.write(head(`GET ${path}`));
  const [status] = await wire.replies(1);
  wire.socket.destroy();
  return status;
}

/** An acknowledged graphql-ws socket whose messages the test writes itself. Rejects if the handshake is refused. */
export async function openBareSocket({ url }, { parameters, ...options } = {}) {
  const raw = new WebSocket(`${url.replace("http", "ws")}/graphql`, "graphql-transport-ws", options);
  const socket = { raw, messages: [], closed: null };
  raw.on("message", (text) => socket.messages.push(JSON.parse(text)));
  raw.on("close", (code, reason) => Object.assign(socket, { closed: { code, reason: String(reason) } }));
  await once(raw, "open");
  raw.on("error", () => {});
  socket.send = (message) => new Promise((resolve) => raw.send(JSON.stringify(message), resolve));
  socket.subscribe = (id, query, variables) => socket.send({ id, type: "subscribe", payload: { query, variables } });
  socket.ofType = (wanted) => socket.messages.filter(({ type }) => type === wanted);
  socket.untilClosed = () => until(() => socket.closed, "the socket to close");
  await socket.send({ type: "connection_init", payload: parameters });
  await until(() => socket.closed || socket.messages.shift(), "the acknowledgement");
  return socket;
}

/** Stands before a loopback server. It can stop forwarding, as a frozen server would, or hang up, as a stopped one. */
export async function startRelay(targetUrl) {
  const sockets = new Set();
  const relay = { state: "open", accepted: 0 };
  const target = new URL(targetUrl);
  const server = createServer((near) => {
    relay.accepted++;
    if (relay.state === "down") return near.resetAndDestroy();
    const far = connect(target.port, "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay());
      from.on("data", (bytes) => to.write(bytes)).on("error", () => {});
      from.on("data", (bytes) => relay.trigger && bytes.includes(relay.trigger) && relay.freeze());
      from.on("close", () => sockets.delete(from) && to.destroy());
      if (relay.state === "frozen") from.pause();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const become = (state, change) => () => {
    Object.assign(relay, { state, trigger: null });
    for (const socket of sockets) socket[change]();
  };
  return Object.assign(relay, {
    url: Object.assign(new URL(targetUrl), { port: server.address().port }).href,
    freeze: become("frozen", "pause"),
    /** Freezes straight after the next message that holds the text has been passed on. */
    freezeAfter: (trigger) => Object.assign(relay, { trigger }),
    /** Freezes the connections that are open, and lets new ones work. */
    strand: become("open", "pause"),
    goDown: become("down", "destroy"),
    reopen: become("open", "resume"),
    close() {
      relay.goDown();
      server.close();
    },
  });
}
