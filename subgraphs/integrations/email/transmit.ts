import { existsSync } from "node:fs";
import { mkdir, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { createTransport, type SendMailOptions } from "nodemailer";
import type { Settings } from "#kernel";
import type { Email } from "./email.entity";
import { withMailServer } from "./smtp";

const composer = createTransport({ streamTransport: true, buffer: true, newline: "windows" });

/** Hands an e-mail to the SMTP server, or writes it to the data folder. A repeat keeps its file name. */
export async function transmit(settings: Settings, email: Email, message: SendMailOptions): Promise<void> {
  if (settings.smtpUrl) return withMailServer(settings, (server) => server.sendMail(message));
  const composed = await composer.sendMail(message);
  const folder = join(settings.dataDir, "mail");
  const file = join(folder, `${email.createdAt.toISOString().replace(/\D/g, "")}-${email.id}`);
  if (!existsSync(folder)) await mkdir(folder, { recursive: true, mode: 0o700 });
  await writeFile(`${file}.part`, composed.message as Buffer, { mode: 0o600 });
  await rename(`${file}.part`, `${file}.eml`);
}
