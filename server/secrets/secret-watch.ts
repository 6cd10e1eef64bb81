import { hostname } from "node:os";
import { SECOND, type Services, StartupError } from "#kernel";
import { Pump } from "#kernel/internal";
import type { Config } from "../settings/config";
import { knownSecrets } from "./known-secrets";
import { fingerprintOf, noteSecretFact, readStoredSecrets, ringFrom } from "./stored-secrets";

export const SECRET_POLL = SECOND;

/** Keeps a running process in step with `foyer rotate-secret`. */
export class SecretWatch {
  /** Settles if the secret in force is one that this process lacks. It must then stop, and this says why. */
  readonly lost: Promise<StartupError>;
  readonly pump: Pump;
  private lose: (reason: StartupError) => void = () => {};
  private lastSeen = "";

  constructor(
    private readonly services: Services,
    private readonly config: Config,
    private readonly processName: string,
  ) {
    this.lost = new Promise((resolve) => {
      this.lose = resolve;
    });
    this.pump = new Pump(
      () => this.look().then(() => false),
      { pollMilliseconds: SECRET_POLL, gatherMilliseconds: 0 },
      // A database that is away is already reported by everything else.
      (err) => services.log[err instanceof StartupError ? "warn" : "debug"]({ err }, "could not look for a new secret"),
    );
  }

  private async look(): Promise<void> {
    const { database, vault, log } = this.services;
    const stored = await readStoredSecrets(database);
    if (!stored.proposed && JSON.stringify(stored) === this.lastSeen) return;
    const { current, next } = vault.ring;
    const known = [current, next ?? current, ...knownSecrets(this.config)];
    const ring = ringFrom(stored, known);
    if (!ring)
      return this.lose(new StartupError("the secret was rotated to one that this process lacks; start it with that"));
    vault.adopt(ring);
    this.lastSeen = JSON.stringify(stored);
    if (ring.current !== current) log.info("the secret was rotated, and this process now uses the new one");
    if (stored.proposed && !stored.objection && !known.map(fingerprintOf).includes(stored.proposed))
      await noteSecretFact(database, "objection", `${this.processName} on ${hostname()} (process ${process.pid})`);
  }
}
