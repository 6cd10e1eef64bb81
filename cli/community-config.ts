import { type Settings, StartupError } from "#kernel";

interface CommunityEnvironment {
  readonly FOYER_COMMUNITY_TENANT_ID?: string;
  readonly FOYER_GOOGLE_CLIENT_IDS: readonly string[];
  readonly FOYER_GOOGLE_JWKS_URL: string;
  readonly FOYER_MIDTRANS_SNAP_URL?: string;
  readonly FOYER_MIDTRANS_API_URL?: string;
  readonly FOYER_BUCKET_URL?: string;
  readonly FOYER_BUCKET_REGION: string;
  readonly FOYER_BUCKET_ACCESS_KEY_ID?: string;
  readonly FOYER_BUCKET_SECRET_ACCESS_KEY?: string;
}

function bucketSettings(env: CommunityEnvironment): Settings["bucket"] {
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
  env: CommunityEnvironment,
): Pick<Settings, "communityTenantId" | "google" | "midtrans" | "bucket"> {
  return {
    communityTenantId: env.FOYER_COMMUNITY_TENANT_ID ?? null,
    google: { clientIds: env.FOYER_GOOGLE_CLIENT_IDS, jwksUrl: env.FOYER_GOOGLE_JWKS_URL },
    midtrans: { snapUrl: env.FOYER_MIDTRANS_SNAP_URL, apiUrl: env.FOYER_MIDTRANS_API_URL },
    bucket: bucketSettings(env),
  };
}
