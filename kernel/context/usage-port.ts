import type { Context, Services } from "./context";

/** A part of the API that a client can come to depend on. */
export interface ApiElement {
  readonly kind: "field" | "argument" | "input_field" | "enum_value" | "route";
  /** A schema coordinate such as `Order.total`, or a method and a path. */
  readonly name: string;
  readonly deprecationReason?: string | null;
}

/** Counts in memory, and writes in batches that no reply waits for. */
export interface Usage {
  /** Says what this process serves, so that what nobody uses is listed too. `list` is called later. */
  offer(services: Services, list: () => readonly ApiElement[]): void;
  /** Counts one request. Give the same array each time, as a request then costs one counter however long it is. */
  count(ctx: Context, elementNames: readonly string[]): void;
  /** Writes what has been counted. It never fails: trouble is logged. */
  flush(services: Services): Promise<void>;
}

declare module "./ports" {
  interface Ports {
    readonly usage: Usage;
  }
}
