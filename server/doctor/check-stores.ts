// Redis and the bucket, if they are set. Both are only read.
import { randomUUID } from "node:crypto";
import { Bucket, BucketRefusal, SECOND } from "#kernel";
import { connectRedis } from "#kernel/internal";
import type { Config } from "../settings/config";
import { about, type Finding, whyUnreachable } from "./finding";

export async function checkRedis({ settings: { redisUrl } }: Config): Promise<Finding[]> {
  if (!redisUrl) return [];
  const { ok, warning, error } = about("Redis");
  const redis = await connectRedis(redisUrl, { maxRetriesPerRequest: 0 });
  const info = await redis.info().finally(() => redis.disconnect());
  const fact = (name: string): string | undefined => new RegExp(`^${name}:(\\S+)`, "m").exec(info)?.[1];
  if (fact("role") === "slave") return [error("it is a replica; point REDIS_URL at the primary")];
  if ((fact("maxmemory_policy") ?? "noeviction") !== "noeviction")
    return [warning("it may evict keys, which delays jobs; set its maxmemory-policy to noeviction")];
  return [ok(`Redis ${fact("redis_version")} answers`)];
}

export async function checkBucket({ settings: { bucket } }: Config): Promise<Finding[]> {
  if (!bucket) return [];
  const { ok, warning, error } = about("bucket");
  try {
    await new Bucket(bucket, AbortSignal.timeout(10 * SECOND)).ask("GET", `missing-${randomUUID()}`);
    return [ok("it accepts the key")];
  } catch (fault) {
    if (!(fault instanceof BucketRefusal))
      return [error(`it cannot be reached (${whyUnreachable(fault)}); check FOYER_BUCKET_URL`)];
    if (fault.isDenied)
      return [
        warning(
          "it knows the key, but will not say what that may read; post a photo to find out, or let the key list the bucket",
        ),
      ];
    return [error(`${fault.message}; check FOYER_BUCKET_URL, FOYER_BUCKET_REGION and the key with its secret`)];
  }
}
