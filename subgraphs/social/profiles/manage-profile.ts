import { z } from "zod";
import {
  applyChanges,
  calendarDate,
  clearable,
  defineInput,
  invalidField,
  line,
  prose,
  type Transaction,
} from "#kernel";
import { requireParticipant } from "../shared/participants";
import { emptyProfile, Profiles } from "./profile.entity";

export const UpdateProfileInput = defineInput(
  "UpdateProfileInput",
  "Changes to one's own profile. What is left out stays; null clears.",
  {
    bio: clearable(prose(500)).describe("A few words about oneself."),
    location: clearable(line(200)).describe("Where one lives, in words."),
    phone: clearable(line(40)).describe("A phone number. Nobody else sees it."),
    gender: clearable(line(40)).describe("One's gender, in one's own words."),
    dateOfBirth: clearable(calendarDate).describe("One's date of birth. Nobody else sees it."),
    interests: clearable(z.array(line(50)).max(30, "must have at most 30 items")).describe("Up to 30 interests."),
  },
);
export type UpdateProfileInput = z.output<typeof UpdateProfileInput>;

export async function updateProfile(
  tx: Transaction,
  { interests, ...changes }: UpdateProfileInput,
): Promise<{ id: string }> {
  if (changes.dateOfBirth && new Date(changes.dateOfBirth) > tx.clock.now())
    throw invalidField("input.dateOfBirth", "must not be in the future");
  const { id } = await tx.ports.people.keep(tx, requireParticipant(tx.actor));
  const profile = await tx.lockOrInsert(Profiles, { id }, emptyProfile(id));
  applyChanges(profile, { ...changes, interests: interests === undefined ? undefined : [...new Set(interests)] });
  return { id };
}
