import type { BillingDetails, Context, DocumentLink, Taxed, Transaction } from "#kernel";

/** A part of a tenant, such as a hotel, that numbers its own invoices. */
export interface Branch {
  readonly id: string;
  readonly name: string;
  readonly address: string | null;
  readonly email: string | null;
  readonly phone: string | null;
}

export interface SellerDetails extends Omit<Branch, "id"> {
  readonly taxNumber: string | null;
  /** Such as a bank account, or what the law has the seller say. */
  readonly footer: string | null;
}

export interface BillLine extends Taxed {
  /** Names the charge among all of every module's, so that it is on one invoice only. */
  readonly chargeId: string;
  readonly date: string;
  readonly description: string;
  readonly quantity: number;
}

/** Money that is no charge: a payment or a deposit. It is negative if it went back. */
export interface BillSum {
  readonly date: string;
  readonly description: string;
  readonly amount: number;
}

export interface BillReference {
  readonly label: string;
  readonly value: string;
}

/** What is billed, such as a folio or an order. */
export interface Subject {
  readonly tenantId: string;
  readonly subjectId: string;
  /** Null if the tenant itself sells it. */
  readonly branch: Branch | null;
}

/** All that a subject has been charged and has paid so far. */
export interface Bill extends Subject {
  /** The order whose buyer may read its invoices. */
  readonly orderId: string | null;
  readonly currency: string;
  /** The date that a document of it would bear. */
  readonly date: string;
  /** More may yet be charged, or it may never be paid. */
  readonly isProvisional: boolean;
  /** Stands in if no billing details were given. */
  readonly buyer: BillingDetails;
  readonly references: readonly BillReference[];
  readonly lines: readonly BillLine[];
  /** Taken with its payments for something that another bill will charge for. */
  readonly deposits: readonly BillSum[];
  readonly payments: readonly BillSum[];
  /** Why its latest charges were made or taken off, for a document that follows its invoice. */
  readonly reason?: string;
}

export interface Invoices {
  /**
   * Puts each bill's charges that are on no document yet on a new one: an invoice, or a credit note if they take something
   * off an earlier invoice. Nothing is issued while they add up to nothing. Call it late, as the
   * seller's series stays locked until the commit.
   */
  issue(tx: Transaction, bills: readonly Bill[]): Promise<void>;
  /** The ids of a subject's invoices and credit notes, oldest first. */
  idsOf(ctx: Context, subjectId: string): Promise<readonly string[]>;
  /** A link to the PDF of the subject's invoice or, while it has none, of its bill as that then stands. */
  pdfOf(ctx: Context, subjectId: string, name: string): DocumentLink;
  /** Links to all of its invoices and credit notes, oldest first. */
  issuedPdfsOf(ctx: Context, subjectId: string): Promise<DocumentLink[]>;
  billingOf(ctx: Context, subjectId: string): Promise<BillingDetails | null>;
  /** Null goes back to the bill's own buyer. Refused once the subject has an invoice. */
  setBilling(tx: Transaction, subject: Subject, details: BillingDetails | null): Promise<void>;
  /** Removes all that is kept for these branches, which only the reset of a sandbox may do. */
  discardBranches(tx: Transaction, tenantId: string, branchIds: readonly string[]): Promise<void>;
}

declare module "#kernel" {
  interface Ports {
    readonly invoices: Invoices;
  }

  interface Hooks {
    /** The bill of one of the module's own subjects, with what it will still be charged. Null for any other id. */
    billOf(ctx: Context, subjectId: string): Promise<Bill | null>;
    /** Whether this is one of the tenant's branches, which may then have seller's details of its own. */
    isBranch(ctx: Context, tenantId: string, id: string): Promise<boolean>;
  }
}
