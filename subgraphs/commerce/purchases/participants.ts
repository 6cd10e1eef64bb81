import { personalAccess } from "#kernel";

/** People take part in the community as themselves. */
export const { write: writeCommunity, requireParticipant } = personalAccess("social.read", "social.write");
