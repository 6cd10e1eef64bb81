import type { Actor, Context, Services, Settings } from "#kernel";
import { rateKeyOf } from "#kernel/http";
import type { RateAllowance } from "../subgraphs/integrations/port";

/** What a dialect knows of a request's sender: enough to count them and to fill in an envelope, and no way to any data. */
export class Caller {
  readonly #ctx: Context;

  constructor(ctx: Context) {
    this.#ctx = ctx;
  }

  get actor(): Actor {
    return this.#ctx.actor;
  }

  get requestId(): string {
    return this.#ctx.request.id;
  }

  get address(): string {
    return this.#ctx.request.address;
  }

  get rateKey(): string {
    return rateKeyOf(this.#ctx);
  }

  get settings(): Settings {
    return this.#ctx.settings;
  }

  get limiter(): Services["limiter"] {
    return this.#ctx.services.limiter;
  }

  now(): Date {
    return this.#ctx.clock.now();
  }

  /** By the tenant's tier. It is needed before the caller is let in to run any operation. */
  allowance(): Promise<RateAllowance> {
    return this.#ctx.ports.rateTiers.allowanceOf(this.#ctx, this.actor.tenantId);
  }
}
