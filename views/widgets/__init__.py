"""Controls made of native HTML elements, which load quickly and work with screen readers."""
