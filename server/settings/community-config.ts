import { type Settings, StartupError } from "#kernel";

import type { Environment } from "./config";

function bucketSettings(env: Environment): Settings["bucket"] {
  const {
    FOYER_BUCKET_URL: url,
    FOYER_BUCKET_ACCESS_KEY_ID: accessKeyId,
    FOYER_BUCKET_SECRET_ACCESS_KEY: secretAccessKey,
  } = env;
  if (url && accessKeyId && secretAccessKey)
    return { url, accessKeyId, secretAccessKey, region: env.FOYER_BUCKET_REGION };
  if (!url && !accessKeyId && !secretAccessKey) return null;
  throw new StartupError(
    "FOYER_BUCKET_URL, FOYER_BUCKET_ACCESS_KEY_ID and FOYER_BUCKET_SECRET_ACCESS_KEY must be set together",
  );
}

export function communitySettings(
  env: Environment,
): Pick<Settings, "hosting" | "communityTenantId" | "google" | "midtrans" | "bucket"> {
  return {
    hosting: env.FOYER_HOSTING,
    communityTenantId: env.FOYER_COMMUNITY_TENANT_ID ?? null,
    google: { clientIds: env.FOYER_GOOGLE_CLIENT_IDS, jwksUrl: env.FOYER_GOOGLE_JWKS_URL },
    midtrans: { snapUrl: env.FOYER_MIDTRANS_SNAP_URL, apiUrl: env.FOYER_MIDTRANS_API_URL },
    bucket: bucketSettings(env),
  };
}
