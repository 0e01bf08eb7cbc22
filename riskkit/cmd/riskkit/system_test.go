package main

import (
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
)

func TestEveryModelCanBeChosen(t *testing.T) {
	choose := func(name string) (riskkit.Model, error) {
		flags := newCommand("test", "", "", "").systemFlags().withModels()
		flags.model = name
		return flags.chosenModel()
	}
	for _, want := range riskkit.Models() {
		if got, err := choose(want.String()); err != nil || got.String() != want.String() {
			t.Errorf("--model %s gives %s; %v", want, got, err)
		}
	}
	if got, err := choose("forgotten"); err == nil || !strings.Contains(err.Error(), "forgotten") {
		t.Errorf("a model without a case gives %s; %v", got, err)
	}
}
