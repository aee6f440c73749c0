"""The routes that programs call: one blueprint a module."""
