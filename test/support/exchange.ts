import { decode, encode } from '@msgpack/msgpack';

function framed(message) {
  const bytes = encode(message);
  const length = Buffer.alloc(4);
  length.writeUInt32BE(bytes.length);
  return Buffer.concat([length, bytes]);
}

/** Makes a blocking request. Bytes among the messages go as they are. */
export async function post(url: string, sent: unknown[], headers = {}, session = 'raw') {
  const body = Buffer.concat(sent.map((message) => (message instanceof Uint8Array ? message : framed(message))));
  const response = await fetch(`${url}/v1/sessions/${session}/exchange`, { method: 'POST', body, headers });
  const bytes = new Uint8Array(await response.arrayBuffer());
  const messages = [];
  for (let at = 0; at < bytes.length; ) {
    const start = at + 4;
    at = start + new DataView(bytes.buffer).getUint32(at);
    messages.push(decode(bytes.subarray(start, at)));
  }
  return { response, messages };
}

export const exchange = async (url: string, hello: object, messages: unknown[] = []) =>
  (await post(url, [['hello', hello], ...messages])).messages;
