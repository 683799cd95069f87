/** One of a few words. Any string passes the compiler, since `const c = { clocks: "shared" }` is typed as one. */
export type Choice<Word extends string> = Word | (string & Record<never, never>);
