import type { accessWithdrawn, Context } from "#kernel";

type Change = NonNullable<(typeof accessWithdrawn)["payload"]>;

const membershipKey = (userId: string, tenantId: string | null): string => `${userId} ${tenantId}`;

/**
 * Tells a socket when rights that it was admitted with are withdrawn. A change in a tenant where it had none is not
 * its concern, or any tenant could close a stranger's sockets by adding and removing them.
 */
export class Withdrawals {
  private readonly reliedOn = new Set<string>();
  /** What was heard during each admission that is under way, whose caller is not known yet. */
  private readonly unmatched = new Set<string[]>();

  constructor(private readonly onWithdrawn: () => void) {}

  hear(change: Change, tenantId: string | null): void {
    const key = "userId" in change ? membershipKey(change.userId, tenantId) : change.credentialId;
    if (this.reliedOn.has(key)) this.onWithdrawn();
    for (const heard of this.unmatched) heard.push(key);
  }

  async whileAdmitting(admit: () => Promise<Context>): Promise<Context> {
    const heard: string[] = [];
    this.unmatched.add(heard);
    const ctx = await admit().finally(() => this.unmatched.delete(heard));
    const { credential, userId, memberships } = ctx.actor;
    if (credential) this.reliedOn.add(credential.id);
    if (userId)
      for (const tenantId of [null, ...memberships.keys()]) this.reliedOn.add(membershipKey(userId, tenantId));
    if (heard.some((key) => this.reliedOn.has(key))) this.onWithdrawn();
    return ctx;
  }
}
