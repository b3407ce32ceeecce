//! The loop over a list or optional child.

use super::printer::Steps;
use crate::model::*;
use crate::plan::walk::ops::Each;
use crate::support::tokens::code;
use proc_macro2::{Ident, TokenStream};

impl Steps<'_> {
    fn is_reversed(&self) -> bool {
        self.walking.walk.outline.traversal.direction == Direction::RightToLeft
    }

    pub(super) fn elements_in_order(&mut self, list: Occ) -> TokenStream {
        let elements = self.code.elements(list);
        if self.is_reversed() { code!(#elements.rev()) } else { elements }
    }

    pub(super) fn each(&mut self, each: &Each) -> TokenStream {
        let child = self.code.node(each.list);
        let is_list = self.code.production().arity(each.list) == Arity::List;
        let stream =
            self.names().streamed_loop((self.walking.walk, self.body), self.code.id, each.list);
        let mut elements = match &stream {
            Some(stream) => stream.handles.clone(),
            None => self.elements_in_order(each.list),
        };
        let mut pattern = code!(#child);
        for (vector, parts) in &each.unpacked {
            let vector = self.code.var(*vector);
            let parts = self.bound(parts);
            elements = code!(#elements.zip(#vector));
            pattern = code!((#pattern, #parts));
        }
        let mut body = self.block(&each.body);
        let mut before = TokenStream::new();
        let mut after = TokenStream::new();
        if let Some(stream) = stream {
            before = stream.before;
            body = stream.enter.into_iter().chain(body).collect();
            after = stream.after;
            if each.is_callback {
                let calls = self.call_back(&stream.walker, each.list, body);
                return code!(#before #calls #after);
            }
        }
        let packed = each.packed.iter().map(|(vector, parts)| (*vector, &parts[..]));
        let gathered =
            each.gathered.iter().map(|(whole, part)| (*whole, std::slice::from_ref(part)));
        for (whole, parts) in packed.chain(gathered) {
            let target = self.target(whole);
            let whole = self.code.var(whole);
            let parts = self.vars(parts);
            if is_list {
                let capacity = self.names().capacity(&child);
                before.extend(code!(#target = __rt::Vec::with_capacity(#capacity);));
                body.extend(code!(#whole.push(#parts);));
            } else {
                before.extend(code!(#target = ::core::option::Option::None;));
                body.extend(code!(#whole = ::core::option::Option::Some(#parts);));
            }
        }
        let reversed = each.gathered.iter().filter(|_| is_list && self.is_reversed());
        let reversed = reversed.map(|&(whole, _)| self.code.var(whole));
        after.extend(code!(#(#reversed.reverse();)*));
        if let Some(statement) = each.must_not_jump {
            let statement = self.names().spec.cite(statement);
            before.extend(code!(let mut __unfinished = 0;));
            body = code!(__unfinished += 1; #body __unfinished -= 1;);
            after.extend(code!(__rt::no_element_left(__unfinished, #statement);));
        }
        // Not a loop for an optional child, so that its actions may move what is outside.
        match (is_list, each.has_jump) {
            (true, _) => code!(#before for #pattern in #elements { #body } #after),
            (false, true) => code!(#before for #pattern in #elements { #body break; } #after),
            (false, false) => {
                code! {
                    #before
                    if let ::core::option::Option::Some(#child) = #elements.next() { #body }
                    #after
                }
            }
        }
    }

    fn call_back(&mut self, walker: &Ident, list: Occ, body: TokenStream) -> TokenStream {
        let child = self.code.node(list);
        let own = self.names().value(
            &code!(self.__tree),
            self.code.production().lhs,
            &self.code.node(Occ::OWN),
        );
        let Some(error) = self.walking.error() else {
            return code!(#walker(self.__nodes.data, #own, |#child| { #body }););
        };
        // The walker cannot be stopped, so after an error it runs on with nothing to do.
        code! {
            let mut __result = ::core::result::Result::<(), #error>::Ok(());
            #walker(
                self.__nodes.data,
                #own,
                |#child| if __result.is_ok() {
                    __result = (|| { #body ::core::result::Result::Ok(()) })();
                }
            );
            __result?;
        }
    }
}
