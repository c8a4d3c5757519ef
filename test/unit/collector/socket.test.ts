import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { RunFolder } from '../../../src/collector/channel/folder';
import { SocketTransport } from '../../../src/collector/channel/socket';

describe("the collector's socket", () => {
  it('reads all that a process sent, although commands went to it after its end', async () => {
    const folder = new RunFolder();
    const transport = new SocketTransport(folder.socket);
    const received = await new Promise((resolve) => {
      let text = '';
      let client;
      const listening = transport.listen((link) => ({
        receive(chunk) {
          if ((text += chunk) !== 'first') return;
          client.write(' last');
          client.destroy();
          for (const command of ['one\n', 'two\n', 'three\n']) link.write(command);
        },
        end: () => resolve(text),
      }));
      void listening.then(() => (client = connect(folder.socket)).write('first'));
    });
    transport.close();
    folder.remove();
    assert.equal(received, 'first last');
  });
});
