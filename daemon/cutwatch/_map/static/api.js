// Asking the daemon. Routes are relative, so that a proxy may serve the page under any path.

const PATIENCE_MS = 30_000;

/** GET a route, or POST to it. It never throws: any failure is {error: {code, message}}. */
export async function ask(route, body, signal) {
  const options = {
    signal: AbortSignal.any([AbortSignal.timeout(PATIENCE_MS), signal].filter(Boolean)),
  };
  if (body) {
    options.method = "POST";
    options.headers = { "Content-Type": "application/json" };
    options.body = JSON.stringify(body);
  }
  try {
    const response = await fetch(route, options);
    const answer = await response.json();
    if (response.ok || answer.error.message) return answer;
  } catch {
    // Whatever went wrong, there is no answer.
  }
  return { error: { code: "no_answer", message: "the daemon did not answer." } };
}

export const pause = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));
