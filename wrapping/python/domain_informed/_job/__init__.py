"""From the arguments of a call to the core's job, and from its outputs back to images and files."""
