/** Whether what somebody waits for is still to come. Unlike an offer, it is known while sales are paused. */
export interface Outlook {
  /** What and when, in words for an e-mail. */
  readonly description: string;
  /** From then on it is too late to be offered it. */
  readonly startsAt: Date;
  /** When its sales end at the latest, if they can run past its start. */
  readonly soldUntil?: Date;
  readonly calledOff?: boolean;
  /** Set if some buyers may have it and others may not. */
  readonly isPrivate?: boolean;
  /** The user who sells it through the tenant, and whose name its e-mails carry. */
  readonly hostId?: string;
}
