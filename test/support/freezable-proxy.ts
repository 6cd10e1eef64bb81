import { once } from "node:events";
import { connect, createServer } from "node:net";

/** Forwards TCP to the loopback server in `target`. Frozen, it still takes connections, but holds back every byte. */
export async function freezableProxy(target) {
  const { hostname, port, searchParams } = new URL(target);
  const folder = searchParams.get("host") ?? (hostname.startsWith("%2F") && decodeURIComponent(hostname));
  const upstream = folder ? { path: `${folder}/.s.PGSQL.${port || 5432}` } : { host: hostname, port: Number(port) };
  const sockets = new Set();
  let isFrozen = false;
  let trigger = null;
  const proxy = {
    freeze() {
      isFrozen = true;
      proxy.strand();
    },
    /** Freezes straight after the next message that holds the text has been passed on. */
    freezeAfter(text) {
      trigger = text;
    },
    /** Freezes the connections that are open, and lets new ones work. */
    strand() {
      for (const socket of sockets) socket.pause();
    },
    thaw() {
      isFrozen = false;
      for (const socket of sockets) socket.resume();
    },
    close() {
      for (const socket of sockets) socket.destroy();
      return new Promise((resolve) => server.close(resolve));
    },
  };
  function forward(from, to) {
    sockets.add(from);
    from.on("error", () => {}).on("end", () => to.end());
    from.on("close", () => sockets.delete(from) && to.end());
    from.on("data", (bytes) => {
      to.write(bytes);
      if (!trigger || !bytes.includes(trigger)) return;
      trigger = null;
      proxy.freeze();
    });
    if (isFrozen) from.pause();
  }
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    const backend = connect({ ...upstream, noDelay: true });
    forward(client, backend);
    forward(backend, client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = Object.assign(new URL(target), { hostname: "127.0.0.1", port: server.address().port, search: "" });
  return Object.assign(proxy, { url: url.href });
}
