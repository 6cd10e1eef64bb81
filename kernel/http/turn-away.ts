import { STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import { SECOND } from "../values/clock";
import type { Failure } from "../values/errors";
import { HTTP_STATUS } from "./failures";

const MOST_LINGERING = 100;
let lingering = 0;

/** Refuses a bare connection, which has no route and so no dialect, and closes it whatever its peer does. */
export function turnAway(socket: Duplex, { kind, code, message, facts }: Failure): void {
  const body = JSON.stringify({ code, message });
  const head = [
    `HTTP/1.1 ${HTTP_STATUS[kind]} ${STATUS_CODES[HTTP_STATUS[kind]]}`,
    "Connection: close",
    "Content-Type: application/json",
    `Content-Length: ${Buffer.byteLength(body)}`,
    ...(facts.retryAfterSeconds ? [`Retry-After: ${facts.retryAfterSeconds}`] : []),
  ];
  socket.end(`${head.join("\r\n")}\r\n\r\n${body}`);
  // Closing at once can reset the peer before it has read the reason, but a flood cannot be waited for.
  if (lingering >= MOST_LINGERING) return void socket.destroy();
  lingering++;
  setTimeout(() => {
    lingering--;
    socket.destroy();
  }, SECOND).unref();
  socket.resume();
}
