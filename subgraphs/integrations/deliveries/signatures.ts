import { createHmac } from "node:crypto";
import { Webhook as StandardWebhook } from "standardwebhooks";
import { unixSeconds } from "#kernel";

const STANDARD_SECRET = /^whsec_(?=.)([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;

/** The hotel contract's signature covers the body alone. The Standard Webhooks one also covers the id and the time. */
export function signatureHeaders(secret: string, eventId: string, body: string, now: Date): Record<string, string> {
  const standard = STANDARD_SECRET.test(secret)
    ? new StandardWebhook(secret)
    : new StandardWebhook(Buffer.from(secret).toString("base64"));
  const timestamp = String(unixSeconds(now));
  return {
    "x-hotelhub-signature": `t=${timestamp},v1=${createHmac("sha256", secret).update(body).digest("hex")}`,
    "webhook-id": eventId,
    "webhook-timestamp": timestamp,
    "webhook-signature": standard.sign(eventId, now, body),
  };
}
