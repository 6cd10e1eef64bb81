import { z } from "zod";
import { defineSettings, setting } from "#kernel";
import { isWebhookAllowance } from "./webhooks/private-addresses";

export interface MailSettings {
  readonly smtpUrl: string | null;
  readonly smtpRequireTls: boolean;
  readonly mailFrom: string;
  /** Null when rate limits are off. */
  readonly freeEmailsPerDay: number | null;
}

export const mailSettings = defineSettings(
  {
    SMTP_URL: setting.url("smtp", "smtps").optional(),
    FOYER_SMTP_REQUIRE_TLS: setting.onOff.default(false),
    FOYER_MAIL_FROM: z
      .string()
      .regex(/^[^\r\n]+@[^\r\n]+$/, "must be an e-mail address")
      .default("Foyer <foyer@localhost>"),
    FOYER_FREE_EMAILS_PER_DAY: setting.count.default(10),
  },
  (env, { rates }): MailSettings => ({
    smtpUrl: env.SMTP_URL ?? null,
    smtpRequireTls: env.FOYER_SMTP_REQUIRE_TLS,
    mailFrom: env.FOYER_MAIL_FROM,
    freeEmailsPerDay: rates ? env.FOYER_FREE_EMAILS_PER_DAY : null,
  }),
);

export const integratorSettings = defineSettings(
  {
    FOYER_RATE_TIER: z.enum(["free", "standard", "pro"], "must be free, standard or pro").default("standard"),
    FOYER_WEBHOOK_ALLOW: setting.list
      .refine(
        (entries) => entries.every(isWebhookAllowance),
        "must be host names, addresses or CIDR ranges, separated by commas",
      )
      .default([]),
  },
  (env) => ({ defaultRateTier: env.FOYER_RATE_TIER, webhookAllow: env.FOYER_WEBHOOK_ALLOW }),
);

/** How long counts of usage are kept. With 0, nothing is counted. */
export const usageSettings = defineSettings({ FOYER_USAGE_DAYS: setting.whole(0, 731).default(90) }, (env) => ({
  days: env.FOYER_USAGE_DAYS,
}));
