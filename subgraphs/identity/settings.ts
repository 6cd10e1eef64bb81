import { z } from "zod";
import { defineSettings, type RateWindow, StartupError, setting } from "#kernel";

export interface IssuerSettings {
  readonly issuer: string;
  readonly audience: string;
  readonly jwksUrl: string | null;
  readonly secret: string | null;
  /** Whether the issuer signs in only people whose address it has confirmed. */
  readonly trustEmail: boolean;
}

export interface GoogleSettings {
  readonly clientIds: readonly string[];
  readonly jwksUrl: string;
}

/** Null if no outside issuer is trusted. */
export const issuerSettings = defineSettings(
  {
    FOYER_JWT_ISSUER: z
      .string()
      .refine((name) => name !== "foyer", "must not be foyer, which names Foyer's own tokens")
      .optional(),
    FOYER_JWT_AUDIENCE: z.string().default("authenticated"),
    FOYER_JWKS_URL: setting.web.optional(),
    FOYER_JWT_SECRET: setting.secret.optional(),
    FOYER_JWT_TRUST_EMAIL: setting.onOff.default(false),
  },
  (env): IssuerSettings | null => {
    const { FOYER_JWT_ISSUER: issuer, FOYER_JWKS_URL: jwksUrl = null, FOYER_JWT_SECRET: secret = null } = env;
    if (issuer && !jwksUrl && !secret)
      throw new StartupError("FOYER_JWT_ISSUER needs FOYER_JWKS_URL or FOYER_JWT_SECRET");
    if (!issuer && (jwksUrl || secret))
      throw new StartupError(`${jwksUrl ? "FOYER_JWKS_URL" : "FOYER_JWT_SECRET"} needs FOYER_JWT_ISSUER`);
    return issuer
      ? { issuer, jwksUrl, secret, audience: env.FOYER_JWT_AUDIENCE, trustEmail: env.FOYER_JWT_TRUST_EMAIL }
      : null;
  },
);

export const googleSettings = defineSettings(
  {
    FOYER_GOOGLE_CLIENT_IDS: setting.list.default([]),
    FOYER_GOOGLE_JWKS_URL: setting.web.default("https://www.googleapis.com/oauth2/v3/certs"),
  },
  (env): GoogleSettings => ({ clientIds: env.FOYER_GOOGLE_CLIENT_IDS, jwksUrl: env.FOYER_GOOGLE_JWKS_URL }),
);

export const tenantSettings = defineSettings(
  {
    FOYER_REGISTRATION: setting.onOff.default(true),
    FOYER_COMMUNITY_TENANT_ID: z.guid("must be a tenant's id").optional(),
  },
  (env) => ({ registration: env.FOYER_REGISTRATION, communityTenantId: env.FOYER_COMMUNITY_TENANT_ID ?? null }),
);

export const entryLimits = defineSettings(
  {
    FOYER_SIGN_INS_PER_MINUTE: setting.count.default(20),
    FOYER_SIGN_IN_CODES_PER_HOUR: setting.count.default(10),
    FOYER_REGISTRATIONS_PER_HOUR: setting.count.default(10),
    FOYER_DATA_REQUESTS_PER_HOUR: setting.count.default(20),
  },
  (env): Record<"signIns" | "signInCodes" | "registrations" | "personalDataRequests", RateWindow> => ({
    signIns: { points: env.FOYER_SIGN_INS_PER_MINUTE, seconds: 60, unit: "sign-in requests a minute" },
    signInCodes: {
      points: env.FOYER_SIGN_IN_CODES_PER_HOUR,
      seconds: 3600,
      unit: "sign-in codes an hour for one address",
    },
    registrations: { points: env.FOYER_REGISTRATIONS_PER_HOUR, seconds: 3600, unit: "registrations an hour" },
    personalDataRequests: {
      points: env.FOYER_DATA_REQUESTS_PER_HOUR,
      seconds: 3600,
      unit: "requests an hour for a person's data",
    },
  }),
);
