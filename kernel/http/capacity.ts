import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import proxyAddress from "@fastify/proxy-addr";
import type { Settings } from "../runtime/settings";
import { requestFacts } from "./admit";
import { Allowance, type Bounds } from "./allowance";
import { Backlogs } from "./backlogs";

/** What one address may hold of each allowance. The rest is enough to go on serving everyone else. */
const SHARE = 3 / 4;
/** For bytes that are kept outside the heap. It holds two of the largest upload forms. */
const TRANSIT_BYTES = 256 * 2 ** 20;
/** A body or reply this small is not counted in bytes, so ordinary requests pass while large ones are refused. */
export const SMALL_BYTES = 16 * 1024;

function networkOf(ip: string | undefined): string {
  return requestFacts({ id: "", ip, hostname: "" }).address;
}

/** Everything that callers can fill in one process's HTTP and socket layer. */
export class Capacity {
  readonly connections: Allowance;
  /** Sockets behind a trusted proxy, whose connections all come from the proxy. */
  readonly forwardedSockets: Allowance;
  /** Requests and socket operations that are being worked on. */
  readonly requests: Allowance;
  /** Bodies and socket messages, as bytes. */
  readonly received: Allowance;
  /** Requests as they lie in the heap: parsed bodies, and those that wait in a pipeline. */
  readonly parsed: Allowance;
  /** What open subscriptions and other socket operations keep in the heap. */
  readonly socketOperations: Allowance;
  readonly unreadReplies: Backlogs;
  readonly waitingEvents: Backlogs;
  private readonly trusts: (address: string, hop: number) => boolean;

  /** `callersAreRouters` is for a subgraph, where one address speaks for everyone and so has no share. */
  constructor(settings: Omit<Settings, "publicUrl">, { callersAreRouters = false } = {}) {
    const rates = callersAreRouters ? null : settings.rates;
    const shared = (total: number): Bounds => ({ total, perAddress: rates ? Math.ceil(total * SHARE) : total });
    const connections = { total: settings.connections, perAddress: rates?.connectionsPerAddress ?? Infinity };
    this.connections = new Allowance(connections, "connections");
    this.forwardedSockets = new Allowance(connections, "connections");
    this.requests = new Allowance(shared(settings.requestsInFlight), "requests in flight");
    this.received = new Allowance(shared(TRANSIT_BYTES), "bytes of bodies being received");
    this.parsed = new Allowance(shared(settings.bufferBytes), "bytes of memory for requests");
    this.socketOperations = new Allowance(shared(settings.bufferBytes), "bytes of memory for socket operations");
    this.unreadReplies = new Backlogs(shared(TRANSIT_BYTES));
    this.waitingEvents = new Backlogs(shared(settings.bufferBytes));
    this.trusts = proxyAddress.compile([...settings.trustedProxies]);
  }

  isFromProxy({ remoteAddress }: Socket): boolean {
    return remoteAddress !== undefined && this.trusts(remoteAddress, 0);
  }

  /** Whose share a connection uses. Each of a trusted proxy's stands alone, as it may carry anyone's requests. */
  peerOf(socket: Socket): string {
    return this.isFromProxy(socket) ? `${socket.remoteAddress} ${socket.remotePort}` : networkOf(socket.remoteAddress);
  }

  ipOf(request: IncomingMessage): string | undefined {
    return request.headers["x-forwarded-for"] && request.socket.remoteAddress
      ? proxyAddress(request, this.trusts)
      : request.socket.remoteAddress;
  }

  /** Whose share a request uses. */
  addressOf(request: IncomingMessage): string {
    return networkOf(this.ipOf(request));
  }
}
