import type { Sql } from "#kernel";

export interface SocialGraph {
  /** For reading only: a condition that holds if the two users follow each other. */
  areFriends(first: Sql, second: Sql): Sql;
}

declare module "#kernel" {
  interface Ports {
    readonly socialGraph: SocialGraph;
  }
}
