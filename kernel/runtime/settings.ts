export interface BucketSettings {
  /** The bucket's own URL, with its name in the host or in the path. */
  readonly url: string;
  readonly region: string;
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
}

export interface HoldLimits {
  readonly units: number;
  readonly unitsPerHour: number;
  /** Of any one pool, beyond the caller's first order. */
  readonly sharePercent: number;
}

export interface RateSettings {
  readonly requestsPerMinute: number;
  readonly heldItemsPerCaller: number;
  readonly holds: HoldLimits;
  readonly connectionsPerAddress: number;
}

export interface QueryLimits {
  readonly depth: number;
  readonly aliases: number;
  readonly cost: number;
}

/** docs/configuration.md gives the variable and default of each. */
export interface Settings {
  readonly demo: boolean;
  readonly dataDir: string;
  readonly publicUrl: string;
  readonly redisUrl: string | null;
  readonly subgraphUrls: ReadonlyMap<string, string>;
  readonly holdSeconds: number;
  /** Null to keep files in the data folder. */
  readonly bucket: BucketSettings | null;
  /** Null when rate limits are off. */
  readonly rates: RateSettings | null;
  readonly queryLimits: QueryLimits;
  /** Off, every operation runs on Apollo Server, the gateway's executor and graphql-js. */
  readonly fastPaths: boolean;
  readonly subgraphTimeoutSeconds: number;
  readonly connections: number;
  /** Of the heap, for each of: requests, socket operations, and events that wait to be sent. */
  readonly bufferBytes: number;
  readonly requestsInFlight: number;
  readonly bodyBytes: number;
  readonly bodyDepth: number;
  readonly socketBacklog: number;
  readonly corsOrigins: readonly string[];
  readonly trustedProxies: readonly string[];
  readonly publicDocs: boolean;
  /** The values of each module's settings. Read them with the group's `of`. */
  readonly groups: ReadonlyMap<object, unknown>;
  /** Who runs only registered operations: nobody, anonymous callers, or all but staff. */
  readonly trustedDocuments: "off" | "on" | "strict";
  /** Files, or folders of them. */
  readonly documentManifests: readonly string[];
  /** Who may read the schema and open the IDE. */
  readonly introspection: "anyone" | "staff";
}
