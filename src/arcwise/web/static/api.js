// Requests to the server, and the ways in which they fail.

import { parse, stringify } from "./json.js";

/** A failure whose message is meant for the user. If it is `passing`, another try may work. */
export class Problem extends Error {
  constructor(message, passing = false) {
    super(message);
    this.passing = passing;
  }
}

/** The choices do not fit together. */
export class Clash extends Problem {
  constructor(answer) {
    super(answer.refused);
    this.giveUp = answer.give_up;
  }
}

export async function ask(question, body) {
  const headers = { "Content-Type": "application/json" };
  const request = body && { method: "POST", headers, body: stringify(body) };
  let response, answer;
  try {
    response = await fetch(`api/${question}`, request);
    answer = parse(await response.text());
  } catch {
    throw new Problem("The server does not answer. Your choices are kept.", true);
  }
  if (response.ok) return answer;
  if (response.status === 409 && answer?.give_up) throw new Clash(answer);
  const cause = answer?.error ?? `status ${response.status}`;
  if (response.status < 500) throw new Problem(`That was not accepted: ${cause}.`);
  throw new Problem(`The server gave up: ${cause}. Your choices are kept.`, true);
}
