import type { Actor } from "../access/actor";
import type { Transaction } from "../context/transaction";

/** An operation's text. A typed document, such as gql.tada makes, also gives the types of its result and variables. */
export type DemoOperation<Data, Variables> = string | { readonly __apiType?: (variables: Variables) => Data };

/** One demo tenant, worked through the graph as its owner would, so nothing exists only as demo data. */
export interface Stage {
  readonly tenantId: string;
  readonly now: Date;
  readonly tx: Transaction;
  /** Throws on any error, which undoes the whole seeding. */
  run<Data = unknown, Variables = object>(
    operation: DemoOperation<Data, Variables>,
    variables: NoInfer<Variables>,
  ): Promise<Data>;
  /** Checks out with a `CheckoutInput`, and pays. */
  buy(input: { readonly lines: readonly object[]; readonly buyer: object }): Promise<void>;
  pay(orderId: string): Promise<void>;
  /** The id of the user with this address, who is made if there is none. */
  userWith(email: string, name: string): Promise<string>;
  /** The same stage with its clock stopped at another instant, for making history. */
  at(instant: Date): Stage;
  /** The same stage for another caller. */
  as(actor: Partial<Actor>): Stage;
}

/** What demo.json promises, for the seeder that must make it true. */
export interface DemoSecrets {
  readonly ingestSecret: string;
}

/** It runs once for each installation, so a module that is added later still gets its data. */
export interface Seeder {
  /** It is stored, so it must never change. */
  readonly name: string;
  /** Set if it makes weeks of history, which is seeded first so that the newest activity is today's. */
  readonly makesHistory?: boolean;
  seed(main: Stage, other: Stage, secrets: DemoSecrets): Promise<void>;
}
