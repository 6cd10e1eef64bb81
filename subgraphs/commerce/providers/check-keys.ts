import { type Context, KeyedSemaphore, sql } from "#kernel";
import { credentialsOf } from "./connect-provider";
import { type ProviderAccount, ProviderAccounts } from "./provider-account.entity";

const MOST_AT_ONCE = 8;

export interface KeyCheck {
  readonly tenantId: string;
  readonly provider: string;
  readonly isForTests: boolean;
  readonly answer: "accepted" | "refused" | "too narrow" | "none";
}

function answerIn(error: unknown): KeyCheck["answer"] {
  const { statusCode } = Object(error);
  if (statusCode === 401) return "refused";
  return statusCode === 403 ? "too narrow" : "none";
}

/** Asks each provider about each tenant's key for it, and changes nothing here or there. */
export async function checkProviderKeys(ctx: Context): Promise<KeyCheck[]> {
  const accounts = await ctx.rows<ProviderAccount>(sql`
    select ${ProviderAccounts.columns} from ${ProviderAccounts.from} order by tenant_id, provider`);
  const turns = new KeyedSemaphore(MOST_AT_ONCE);
  const check = async (account: ProviderAccount): Promise<KeyCheck[]> => {
    const { tenantId, provider } = account;
    const key = ctx.ports.paymentProviders.find(provider)?.key;
    if (!key) return [];
    const credentials = credentialsOf(ctx, account);
    const answer = await turns
      .run(provider, () => key.tryOut(credentials, ctx))
      .then(() => "accepted" as const, answerIn);
    return [{ tenantId, provider, isForTests: key.isForTests(credentials), answer }];
  };
  return (await Promise.all(accounts.map(check))).flat();
}
