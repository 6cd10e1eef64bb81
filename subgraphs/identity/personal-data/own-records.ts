import { ERASED, type PersonalData, personalRecords, sql } from "#kernel";
import { Customers } from "../customers/customer.entity";
import { lockRights } from "../delegation/lock-rights";
import { endMembership } from "../members/manage-members";
import { Memberships } from "../members/membership.entity";

export const personalData: PersonalData = {
  records: [
    personalRecords(Customers, {
      name: "customers",
      where: ({ email, ids }) =>
        sql`mailbox = ${email} or id = any(${ids}::uuid[]) or corrected_to = any(${ids}::uuid[])`,
      contact: ({ firstName, lastName, email, mistypedEmail, phone }) => ({
        name: lastName === null ? firstName : `${firstName} ${lastName}`,
        email: email ?? mistypedEmail,
        phone,
      }),
      shown: () => ({ respeltEmail: undefined, mailbox: undefined, duplicateRank: undefined, provisional: undefined }),
      // A sale locks its order, and a desk its booking, before the customer.
      locked: "last",
      erased: ({ erasedAt }, { at }) => ({
        firstName: ERASED.name,
        lastName: null,
        email: null,
        respeltEmail: null,
        mistypedEmail: null,
        phone: null,
        dateOfBirth: null,
        active: false,
        provisional: false,
        ...(!erasedAt && { erasedAt: at, updatedAt: at }),
      }),
    }),
    personalRecords(Memberships, {
      name: "memberships",
      where: ({ email, userId }) => sql`invited_email = ${email} or (user_id = ${userId} and standing = 'accepted')`,
      // These would tell the tenant whether someone whom it invited has signed in.
      shown: () => ({ standing: undefined, userId: undefined }),
    }),
  ],

  /** A role on the staff is no part of being a customer, and ends when the member is removed. */
  async afterErasure(tx, { tenantId, ids }) {
    const theirs = await tx.rows<{ id: string }>(sql`
      select id from identity.memberships where id = any(${ids}::uuid[]) and role = 'customer'`);
    if (theirs.length > 0) await lockRights(tx, tenantId);
    for (const { id } of theirs) {
      const membership = await tx.lock(Memberships, { id, role: "customer" });
      if (membership) await endMembership(tx, membership);
    }
  },
};
