package display

import (
	"encoding/gob"
	"encoding/json"
	"sync"
)

// An object is what the kernel receives as a map[string]any. gonbui's encoder
// defines that very type on the stream, and the kernel stops reading when a type
// is defined twice. So ours is another type that goes by the same name.
type object map[string]any

// register reports whether objects could have the name. A program that has
// registered map[string]any for itself keeps it, and then that type is sent.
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
