// Runs riskkit, compiled to WebAssembly, in web workers. Go's package playground defines the questions and these types.

/** @typedef {{name: string, x: number, y: number}} Bank */
/** @typedef {{banks: Bank[], links: [number, number][] | null, shocked: number, params: Params, puzzle: string}} Scene */
/** @typedef {Record<string, number>} Params */
/** @typedef {{id: string, title: string, task: string, tool: string, scene: Scene}} Start */
/** @typedef {{failed: boolean[], losses: number[], unpaid: number[], failures: number}} Round */
/** @typedef {{solved: boolean, text: string}} Verdict */
/** @typedef {{criticalDegree: number | null, cushions: number[], rounds: Round[], verdict: Verdict | null}} Cascade */
/** @typedef {{probability: number[] | null, mean: number, stdError: number, missing: string}} Distribution */
/** @typedef {(question: string, argument: unknown) => Promise<any>} Ask */

/** The whole of a worker, after Go's own script. Its first message is the program, and the rest are questions. */
function serveQuestions() {
  const scope = /** @type {any} */ (self);
  /** @type {Promise<void> | undefined} */
  let started;
  scope.onmessage = async (/** @type {MessageEvent} */ {data, ports: [reply]}) => {
    if (!started) {
      const go = new scope.Go();
      started = WebAssembly.instantiate(/** @type {WebAssembly.Module} */ (data), go.importObject).then(
        instance => void go.run(instance),
      );
      return;
    }
    try {
      await started;
      scope.answer(data.question, data.argument, (/** @type {string} */ text) => reply.postMessage(text));
    } catch (error) {
      reply.postMessage(JSON.stringify({error: `the engine has stopped (${error}), so please reload the page`}));
    }
  };
}

/** Compiles the program that the page holds. @returns {Promise<() => Ask>} a function that starts a worker */
async function loadEngine() {
  const {Program, Runtime} = JSON.parse(one("#engine").textContent),
    text = atob(Program),
    packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const program = await WebAssembly.compile(await new Response(unpacked).arrayBuffer());
  const script = URL.createObjectURL(new Blob([Runtime, `(${serveQuestions})()`], {type: "text/javascript"}));
  return () => {
    const worker = new Worker(script);
    worker.onerror = () => complain(new Error("this browser cannot run the engine"));
    worker.postMessage(program);
    return (question, argument) =>
      new Promise((resolve, reject) => {
        const {port1, port2} = new MessageChannel();
        port1.onmessage = ({data}) => {
          const {result, error} = JSON.parse(data);
          port1.close();
          if (error) reject(new Error(error));
          else resolve(result);
        };
        worker.postMessage({question, argument: JSON.stringify(argument)}, [port2]);
      });
  };
}
