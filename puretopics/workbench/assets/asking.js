// Requests to the server. Their paths are relative, so each carries the key that is in the page's own address.

const STALE = 409;
const GONE = "The workbench has stopped. What was saved is safe. To go on, run “puretopics open” again, and use its new address.";

class Refusal extends Error {
  constructor(message, code) {
    super(message);
    this.code = code;
  }
}

async function send(path, body) {
  const posting = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, body ? posting : {}).catch(() => null);
  // A server that has been started again has another key.
  if (!response || response.status === 403) throw new Refusal(GONE);
  if (!response.ok) throw new Refusal((await response.json()).error, response.status);
  return response;
}

const ask = async (path, body) => (await send(path, body)).json();
const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));
