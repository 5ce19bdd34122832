"""Neural networks: trained with torch, stored and run as ONNX."""
