import type { BucketSettings } from "../blobs";
import type { HoldLimits } from "../holds/hold-limits";

export interface IssuerSettings {
  readonly issuer: string;
  readonly audience: string;
  readonly jwksUrl: string | null;
  readonly secret: string | null;
  /** Whether the issuer signs in only people whose address it has confirmed. */
  readonly trustEmail: boolean;
}

export interface RateSettings {
  readonly requestsPerMinute: number;
  readonly signInsPerMinute: number;
  readonly signInCodesPerHour: number;
  readonly freeEmailsPerDay: number;
  readonly registrationsPerHour: number;
  readonly appointmentRequestsPerMinute: number;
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
  readonly offerSeconds: number;
  readonly orderLinkTemplate: string | null;
  readonly smtpUrl: string | null;
  readonly smtpRequireTls: boolean;
  readonly mailFrom: string;
  readonly stripeApiUrl: string;
  readonly midtrans: { readonly snapUrl?: string; readonly apiUrl?: string };
  readonly google: { readonly clientIds: readonly string[]; readonly jwksUrl: string };
  /** Whether people may publish community events. */
  readonly hosting: boolean;
  readonly communityTenantId: string | null;
  /** Null to keep files in the data folder. */
  readonly bucket: BucketSettings | null;
  readonly issuer: IssuerSettings | null;
  /** Null when rate limits are off. */
  readonly rates: RateSettings | null;
  readonly defaultRateTier: "free" | "standard" | "pro";
  readonly webhookAllow: readonly string[];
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
  readonly registration: boolean;
  readonly publicDocs: boolean;
}
