import { z } from "zod";
import {
  applyChanges,
  type Context,
  calendarDate,
  clearable,
  column,
  defineInput,
  defineTable,
  invalidField,
  type Loader,
  line,
  loaderById,
  prose,
  type RowOf,
  requireParticipant,
  sql,
  type Transaction,
} from "#kernel";

/** A user who has filled nothing in has no row. */
export const Profiles = defineTable("social.profiles", {
  id: column.uuid().primary(),
  bio: column.text().nullable(),
  location: column.text().nullable(),
  phone: column.text().nullable(),
  gender: column.text().nullable(),
  dateOfBirth: column.date().nullable(),
  interests: column.json<string[]>(),
});
export type Profile = RowOf<typeof Profiles>;

const loadFilledProfile: Loader<Profile | null> = loaderById(Profiles);

export async function loadProfile(ctx: Context, id: string): Promise<Profile> {
  return (
    (await loadFilledProfile(ctx, id)) ?? {
      id,
      bio: null,
      location: null,
      phone: null,
      gender: null,
      dateOfBirth: null,
      interests: [],
    }
  );
}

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
  await tx.rows(sql`insert into social.profiles (id) values (${id}) on conflict do nothing`);
  const profile = (await tx.lock(Profiles, id)) as Profile;
  applyChanges(profile, { ...changes, interests: interests === undefined ? undefined : [...new Set(interests)] });
  return { id };
}
