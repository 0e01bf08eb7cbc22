package display

import (
	"encoding/gob"
	"encoding/json"
	"sync"
)

// An object is a JSON object that reaches the kernel as a map[string]any.
//
// Gob describes each type on the stream the first time that it is sent, and the kernel stops reading if one is
// described twice. GoNB's package gonbui, which may share the stream, sends map[string]any itself. So we send a type of
// our own, registered under the name of that one.
type object map[string]any

// register tells gob of our types, and reports whether object got the name that it needs. It does not if the program
// has already registered map[string]any, and then plain maps are sent.
var register = sync.OnceValue(func() (ours bool) {
	defer func() { ours = recover() == nil }()
	gob.Register([]any{})
	gob.RegisterName("map[string]interface {}", object{})
	return true
})

// JSON makes content that reaches the notebook as a JSON value, not as its text.
// It must have no empty array, which would arrive as null.
func JSON(text []byte) (content any, err error) {
	if err = json.Unmarshal(text, &content); err == nil && register() {
		content = renamed(content)
	}
	return content, err
}

// renamed turns every map within a value into an object.
func renamed(value any) any {
	switch value := value.(type) {
	case []any:
		for i, element := range value {
			value[i] = renamed(element)
		}
	case map[string]any:
		for key, element := range value {
			value[key] = renamed(element)
		}
		return object(value)
	}
	return value
}
