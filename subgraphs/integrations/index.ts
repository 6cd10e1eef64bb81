import type { Subgraph } from "#kernel";
import { Emails } from "./email/email.entity";
import { EmailsResolver } from "./email/emails.graphql";
import { deliverEmail, sendEmail } from "./email/send-email";
import { integrationsTables } from "./migrations/0005-integrations";

export const integrations: Subgraph = {
  name: "integrations",
  resolvers: [EmailsResolver],
  tables: [Emails],
  migrations: [integrationsTables],
  ports: { mail: { send: sendEmail } },
  jobs: [deliverEmail],
};
