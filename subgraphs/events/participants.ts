import { personalAccess } from "#kernel";

/** People take part in the community as themselves. */
export const {
  read: readCommunity,
  write: writeCommunity,
  participantOf,
  requireParticipant,
  anyParticipant,
  theParticipant,
} = personalAccess("social.read", "social.write");
