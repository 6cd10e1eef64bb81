import { existsSync } from "node:fs";
import { mkdir, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { createTransport, type SendMailOptions } from "nodemailer";
import type { Context } from "#kernel";
import { mailSettings } from "../settings";
import type { Email } from "./email.entity";
import { withMailServer } from "./smtp";

const composer = createTransport({ streamTransport: true, buffer: true, newline: "windows" });

/** Hands an e-mail to the SMTP server, or writes it to the data folder. A repeat keeps its file name. */
export async function transmit(ctx: Context, email: Email, message: SendMailOptions): Promise<void> {
  const mail = mailSettings.of(ctx);
  if (mail.smtpUrl) return withMailServer(mail, (server) => server.sendMail(message));
  const composed = await composer.sendMail(message);
  const folder = join(ctx.settings.dataDir, "mail");
  const file = join(folder, `${email.createdAt.toISOString().replace(/\D/g, "")}-${email.id}`);
  if (!existsSync(folder)) await mkdir(folder, { recursive: true, mode: 0o700 });
  await writeFile(`${file}.part`, composed.message as Buffer, { mode: 0o600 });
  await rename(`${file}.part`, `${file}.eml`);
}
