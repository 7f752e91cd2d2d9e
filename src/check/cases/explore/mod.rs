//! Cases that grow from earlier ones. A stretch of cases keeps a [`corpus::Corpus`]: for each thing that a case has done,
//! a small case that does it. Each new case comes from one of several [`sources`], and most often from the kept
//! cases of what is rarest. What a case adds is seen only by the later [`rounds`], so that threads can share one
//! search and still all find the same.

mod corpus;
mod niche;
mod rounds;
mod sources;
mod turn;

pub use rounds::Exploration;
pub use turn::test_explored;
