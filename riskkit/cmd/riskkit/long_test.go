//go:build long

package main

import "testing"

func TestCommandsHoldNoMoreThanTheyCheckForInFull(t *testing.T) { auditAll(t, audited) }
