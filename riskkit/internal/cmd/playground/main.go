//go:build js && wasm

// Command playground is the engine of the book's playground, which "riskkit book" compiles to WebAssembly. It runs in
// a web worker, to which it gives one function: answer(question, argument, reply).
package main

import (
	"context"
	"syscall/js"

	"example.com/systemicrisk/riskkit/internal/book/playground"
)

func main() {
	js.Global().Set("answer", js.FuncOf(func(_ js.Value, args []js.Value) any {
		// A function that JavaScript calls must not wait for a timer, so the work gets a goroutine of its own.
		go func() {
			args[2].Invoke(string(playground.Answer(context.Background(), args[0].String(), []byte(args[1].String()))))
		}()
		return nil
	}))
	select {}
}
