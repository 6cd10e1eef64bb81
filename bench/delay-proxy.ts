// Holds all that is sent to a loopback port, the argument, for a millisecond. Replies pass at once, so each round trip
// is that much longer. A GET of the URL that it prints gives its own port, and how long it has really held data.
import { createServer as createHttpServer } from "node:http";
import { type AddressInfo, connect, createServer } from "node:net";

const DELAY_MILLISECONDS = 1;

let [chunks, heldMilliseconds] = [0, 0];

const proxy = createServer({ noDelay: true }, (client) => {
  const server = connect({ host: "127.0.0.1", port: Number(process.argv[2]), noDelay: true });
  client.on("data", (chunk) => {
    const arrived = performance.now();
    // Timers of one length fire in the order in which they were set.
    setTimeout(() => {
      chunks++;
      heldMilliseconds += performance.now() - arrived;
      server.write(chunk);
    }, DELAY_MILLISECONDS);
  });
  server.pipe(client);
  client.on("error", () => {}).on("close", () => setTimeout(() => server.end(), DELAY_MILLISECONDS));
  server.on("error", () => client.destroy());
});

const status = createHttpServer((_request, response) =>
  response.end(JSON.stringify({ port: (proxy.address() as AddressInfo).port, meanHeldMs: heldMilliseconds / chunks })),
);
proxy.listen(0, "127.0.0.1", () =>
  status.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${(status.address() as AddressInfo).port}`)),
);
