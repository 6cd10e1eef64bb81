import type { Migration } from "#kernel";

export const socialTables: Migration = {
  name: "0402-social",
  sql: `
    create schema social;

    create table social.profiles (
      id uuid primary key,
      bio text,
      location text,
      phone text,
      gender text,
      date_of_birth date,
      interests jsonb not null default '[]'
    );

    -- An ordinal keeps rows of one instant in the order of their making.
    create table social.follows (
      follower_id uuid not null,
      followed_id uuid not null check (followed_id <> follower_id),
      ordinal bigint generated always as identity,
      primary key (follower_id, followed_id)
    );
    create index on social.follows (follower_id, ordinal);
    create index on social.follows (followed_id, ordinal);

    create table social.blocks (
      blocker_id uuid not null,
      blocked_id uuid not null check (blocked_id <> blocker_id),
      ordinal bigint generated always as identity,
      primary key (blocker_id, blocked_id)
    );
    create index on social.blocks (blocked_id);

    create table social.posts (
      id uuid primary key,
      ordinal bigint generated always as identity,
      author_id uuid not null,
      content text not null,
      event_id uuid,
      location text,
      created_at timestamptz(3) not null,
      edited_at timestamptz(3)
    );
    create index on social.posts (created_at, ordinal);
    create index on social.posts (author_id, created_at, ordinal);
    create index on social.posts (event_id, created_at, ordinal) where event_id is not null;

    create table social.photos (
      id uuid primary key,
      owner_id uuid not null,
      post_id uuid references social.posts,
      position integer,
      blob_key text not null,
      content_type text not null,
      width integer not null,
      height integer not null,
      created_at timestamptz(3) not null
    );
    create index on social.photos (post_id, position);
    create index on social.photos (owner_id);
    create index photos_unused on social.photos (created_at) where post_id is null;

    create table social.comments (
      id uuid primary key,
      ordinal bigint generated always as identity,
      post_id uuid not null constraint comments_of_a_post references social.posts on delete cascade,
      author_id uuid not null,
      content text not null,
      created_at timestamptz(3) not null,
      edited_at timestamptz(3)
    );
    create index on social.comments (post_id, created_at, ordinal);
    create index on social.comments (author_id);

    create table social.post_likes (
      target_id uuid not null constraint likes_of_a_post references social.posts on delete cascade,
      user_id uuid not null,
      ordinal bigint generated always as identity,
      primary key (target_id, user_id)
    );
    create index on social.post_likes (user_id);

    create table social.comment_likes (
      target_id uuid not null constraint likes_of_a_comment references social.comments on delete cascade,
      user_id uuid not null,
      ordinal bigint generated always as identity,
      primary key (target_id, user_id)
    );
    create index on social.comment_likes (user_id);

    create table social.reports (
      id uuid primary key,
      reporter_id uuid not null,
      subject text not null check (subject in ('post', 'comment', 'user')),
      subject_id uuid not null,
      author_id uuid not null,
      excerpt text,
      reason text not null,
      status text not null check (status in ('open', 'dismissed', 'upheld')),
      created_at timestamptz(3) not null
    );
    create unique index one_open_report on social.reports (subject_id, reporter_id) where status = 'open';
    create index on social.reports (status, created_at, id);
    create index on social.reports (reporter_id);
    create index on social.reports (author_id);
  `,
};
