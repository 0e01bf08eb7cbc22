// Package playground is the engine behind the book's playground.html. The page draws and listens, and every number on
// it is an answer from this package, which is compiled to WebAssembly together with the rest of riskkit.
package playground

import (
	"context"
	"encoding/json"
	"fmt"
)

// Answer takes the name of a question and its argument as JSON. It returns JSON too: an object with either the field
// "result" or the field "error".
func Answer(ctx context.Context, question string, argument []byte) []byte {
	var result any
	err := fmt.Errorf("the playground has no question %q", question)
	if answer, ok := questions[question]; ok {
		result, err = answer(ctx, argument)
	}
	var text []byte
	if err == nil {
		text, err = json.Marshal(map[string]any{"result": result})
	}
	if err != nil {
		text, _ = json.Marshal(map[string]string{"error": err.Error()})
	}
	return text
}

type answerer func(ctx context.Context, argument []byte) (any, error)

var questions = map[string]answerer{
	"starts":   takes(func(context.Context, struct{}) ([]start, error) { return starts() }),
	"arrange":  takes(func(_ context.Context, s scene) (scene, error) { return s.arranged() }),
	"clear":    takes(clearScene),
	"export":   takes(export),
	"simulate": takes(simulate),
	"predict":  takes(predict),
}

// takes lets a function be called with its argument in JSON.
func takes[Argument, Result any](answer func(context.Context, Argument) (Result, error)) answerer {
	return func(ctx context.Context, text []byte) (any, error) {
		var argument Argument
		if err := json.Unmarshal(text, &argument); err != nil {
			return nil, fmt.Errorf("the question is unreadable: %w", err)
		}
		return answer(ctx, argument)
	}
}
