import { Socket } from "node:net";
import { Client, type ClientBase, type Pool } from "pg";
import type { Logger } from "pino";
import { SECOND } from "../values/clock";
import { isAwaitingReply, processIdOf, socketOf } from "./wire/session-internals";

/** Seconds that a statement waits before the database is asked, on a new connection, whether it is still there. */
const SUSPECT_AFTER = 2;
/** Seconds that the question may take, and the pause before it is asked again. */
const PROBE_SECONDS = 5;
/** Seconds before a connection is dropped whose statement the database says that it is not working on. */
const STRANDED_AFTER = 10;

/** Whether these sessions are at work. Behind a proxy the ids are not the database's own, which the first column shows. */
const SESSIONS_AT_WORK = `
  select pg_backend_pid() as own, array(
    select pid from pg_stat_activity
    where pid = any($1) and (state not like 'idle%' or state_change > now() - interval '5 seconds') is not false) as working`;

interface Wait {
  bytesRead: number;
  seconds: number;
}

/**
 * Tells a database that has frozen from one that is working on something long, and makes the first look like one
 * that is down: its connections close, and new ones are refused until it answers again. No statement has a time limit.
 * Seconds are ticks of a timer, so a pause of this process is not taken for the database's.
 */
export class Watchdog {
  /** Each open socket, with how much it had read a second ago. */
  private readonly sockets = new Map<Socket, number>();
  private readonly waits = new Map<ClientBase, Wait>();
  private readonly pools: Pool[] = [];
  private otherWaits = 0;
  private silentSeconds = 0;
  private isFrozen = false;
  private probe: { readonly socket: Socket; seconds: number } | null = null;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly url: string,
    private readonly log: Logger,
  ) {}

  /** For pg's `stream` option. */
  readonly newSocket = (): Socket => {
    const socket = new Socket();
    this.sockets.set(socket, 0);
    socket.once("close", () => this.sockets.delete(socket));
    if (this.isFrozen) {
      const refusal = Object.assign(new Error("The database is not answering"), { code: "ECONNREFUSED" });
      socket.connect = () => socket.destroy(refusal);
    }
    return socket;
  };

  watch(pool: Pool): void {
    this.pools.push(pool);
    pool.on("connect", (client) => this.waits.set(client, { bytesRead: 0, seconds: 0 }));
    pool.on("remove", (client) => this.waits.delete(client));
  }

  /** For work that waits for the database on a connection outside the pools. */
  async during(work: () => Promise<unknown>): Promise<void> {
    this.otherWaits++;
    await work().finally(() => this.otherWaits--);
  }

  start(): void {
    this.timer ??= setInterval(() => this.tick(), SECOND).unref();
  }

  stop(): void {
    clearInterval(this.timer);
    this.probe?.socket.destroy();
  }

  private tick(): void {
    this.countSilence();
    const waited = [this.silentSeconds, ...this.countWaits()];
    if (!this.probe) {
      if (this.isFrozen || waited.some((seconds) => seconds % PROBE_SECONDS === SUSPECT_AFTER)) void this.ask();
    } else if (++this.probe.seconds >= PROBE_SECONDS) {
      this.probe.socket.destroy();
      this.probe = null;
      if (this.silentSeconds >= PROBE_SECONDS) this.freeze();
    }
  }

  private countSilence(): void {
    const isWaiting = this.otherWaits > 0 || this.pools.some((pool) => pool.totalCount > pool.idleCount);
    this.silentSeconds = isWaiting ? this.silentSeconds + 1 : 0;
    for (const [socket, bytesRead] of this.sockets) {
      if (socket.bytesRead !== bytesRead) this.silentSeconds = 0;
      this.sockets.set(socket, socket.bytesRead);
    }
  }

  private countWaits(): number[] {
    return [...this.waits].map(([session, wait]) => {
      const { bytesRead } = socketOf(session);
      wait.seconds = !isAwaitingReply(session) || bytesRead !== wait.bytesRead ? 0 : wait.seconds + 1;
      wait.bytesRead = bytesRead;
      return wait.seconds;
    });
  }

  private async ask(): Promise<void> {
    const probe = { socket: new Socket(), seconds: 0 };
    this.probe = probe;
    const client = new Client({ connectionString: this.url, stream: () => probe.socket }).on("error", () => {});
    try {
      await client.connect();
      await this.dropStranded(client);
    } catch {
      // A refusal is an answer too: callers will get theirs as quickly.
    }
    void client.end();
    if (this.probe !== probe) return;
    if (this.isFrozen) this.log.info("the database is no longer frozen");
    [this.probe, this.isFrozen, this.silentSeconds] = [null, false, 0];
  }

  /** After a failover, or when a firewall forgets a connection, new connections work while old ones wait for ever. */
  private async dropStranded(asker: Client): Promise<void> {
    const late = [...this.waits].filter(([, { seconds }]) => seconds >= STRANDED_AFTER);
    const { rows } = await asker.query(SESSIONS_AT_WORK, [late.map(([session]) => processIdOf(session))]);
    if (rows[0].own !== processIdOf(asker)) return;
    for (const [session, { bytesRead, seconds }] of late) {
      const isStillWaiting = seconds >= STRANDED_AFTER && socketOf(session).bytesRead === bytesRead;
      if (!isStillWaiting || rows[0].working.includes(processIdOf(session))) continue;
      this.log.warn("a database connection stopped answering, and was closed");
      socketOf(session).destroy();
    }
  }

  private freeze(): void {
    if (!this.isFrozen) this.log.error("the database is frozen; its work is refused until it answers");
    this.isFrozen = true;
    for (const socket of this.sockets.keys()) socket.destroy();
  }
}
